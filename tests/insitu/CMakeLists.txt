halopde_suite(insitu)

include(../support/outside.cmake)
halopde_outside_suite(paraview paraview_suite.py)
