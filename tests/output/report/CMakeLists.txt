halopde_suite(report)

include(../../support/outside.cmake)
halopde_outside_suite(browser browser_suite.py)
