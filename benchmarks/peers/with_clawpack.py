"""The water races by Clawpack's classic solver: Roe's flux, the MC limiter, dimensional splitting."""
import importlib
import sys

import numpy
from clawpack import riemann
from mpi4py import MPI

claw = importlib.import_module("clawpack.petclaw" if MPI.COMM_WORLD.size > 1 else "clawpack.pyclaw")
cells, column, row = (int(word) for word in sys.argv[2:])

square = claw.Domain([claw.Dimension(0.0, 1.0, cells, name="x"), claw.Dimension(0.0, 1.0, cells, name="y")])
water = claw.State(square, 3)
water.problem_data["grav"] = 1.0
x, y = water.grid.p_centers
water.q[...] = 0
water.q[0] = numpy.where((x - 0.5) ** 2 + (y - 0.5) ** 2 < 0.04, 2.0, 1.0)
if sys.argv[1] == "water-swell":
    water.q[0] += 0.05 * numpy.sin(20 * x + 10 * y)
solution = claw.Solution(water, square)

solver = claw.ClawSolver2D(riemann.shallow_roe_with_efix_2D)
solver.dimensional_split = True
solver.limiters = claw.limiters.tvd.MC
solver.all_bcs = claw.BC.extrap
solver.cfl_desired = 0.9
solver.cfl_max = 1.0
solver.dt = solver.dt_initial = 0.55 / cells  # short enough not to be taken twice
solver.setup(solution)

MPI.COMM_WORLD.Barrier()
began = MPI.Wtime()
solver.evolve_to_time(solution, 0.05)
seconds = MPI.Wtime() - began

for depth in water.q[0][(numpy.floor(x * cells) == column) & (numpy.floor(y * cells) == row)]:
    print("ANSWER", seconds, depth)
