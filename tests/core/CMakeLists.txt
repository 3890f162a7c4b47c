halopde_suite(core LIBRARIES rapidcheck)
