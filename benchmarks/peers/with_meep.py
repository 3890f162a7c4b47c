"""The race maxwell by Meep, without subpixel averaging. Its box is centred on the origin."""
import math
import sys
import time

import meep
import numpy

STEPS = 50
cells, *compared = (int(word) for word in sys.argv[2:])

meep.verbosity(0)
centres = (numpy.arange(cells) + 0.5) / cells
x, y, z = numpy.meshgrid(centres, centres, centres, indexing="ij", sparse=True)
box = meep.Simulation(meep.Vector3(1, 1, 1), cells, default_material=2 + x * y + z,
                      eps_averaging=False, Courant=0.5)
box.init_sim()


def phase(coordinate: float) -> float:
    return math.pi * (coordinate + 0.5)


box.initialize_field(meep.Bx, lambda at: complex(math.sin(phase(at.x)) * math.cos(phase(at.y))))
box.initialize_field(meep.By, lambda at: complex(-math.cos(phase(at.x)) * math.sin(phase(at.y))))

# The first step also allocates, so the others stand for it.
box.fields.step()
meep.all_wait()
began = time.monotonic()
for _ in range(1, STEPS):
    box.fields.step()
seconds = (time.monotonic() - began) / (STEPS - 1) * STEPS

answer = box.get_field_point(meep.Ez, meep.Vector3(*(centres[compared] - 0.5))).real
if meep.am_master():
    print("ANSWER", seconds, answer)
