"""The races wave2 and wave8 by Devito in float64, in place and in blocks of 32 x 16.

Compiling is not timed.
"""
import sys

from mpi4py import MPI  # before Devito, which would keep it from starting MPI
import devito
import numpy

STEPS, DT = 50, 0.001
order = int(sys.argv[1].removeprefix("wave"))
cells, *compared = (int(word) for word in sys.argv[2:])

devito.configuration["mpi"] = MPI.COMM_WORLD.size > 1
grid = devito.Grid(shape=(cells,) * 3, extent=((cells - 1) / cells,) * 3, dtype=numpy.float64)
pressure = devito.TimeFunction(name="p", grid=grid, space_order=order, time_order=2, save=devito.Buffer(2))
reach = devito.Function(name="reach", grid=grid, space_order=0)  # (c dt)^2

mine = (numpy.arange(cells)[part] for part in reach.local_indices)
i, j, k = numpy.meshgrid(*mine, indexing="ij", sparse=True)
x, y, z = ((index + 0.5) / cells for index in (i, j, k))
numpy.asarray(reach.data)[...] = (DT * (1 + 0.3 * x * y + 0.2 * z)) ** 2
numpy.asarray(pressure.data)[0] = numpy.exp(-250 * ((x - 0.5) ** 2 + (y - 0.5) ** 2 + (z - 0.5) ** 2))

# At rest, the level before the first equals the one after it.
start = devito.Operator(devito.Eq(pressure.backward, pressure + 0.5 * reach * pressure.laplace))
start.apply(time_m=0, time_M=0)
update = devito.Eq(pressure.forward, 2 * pressure - pressure.backward + reach * pressure.laplace)
march = devito.Operator(update, subs=grid.spacing_map, opt="advanced")
march.cfunction

MPI.COMM_WORLD.Barrier()
began = MPI.Wtime()
march.apply(time_m=0, time_M=STEPS - 1, x0_blk0_size=32, y0_blk0_size=16)
seconds = MPI.Wtime() - began

final = numpy.asarray(pressure.data)[STEPS % 2]
for value in final[(i == compared[0]) & (j == compared[1]) & (k == compared[2])]:
    print("ANSWER", seconds, value)
