halopde_suite(run LIBRARIES rapidcheck)
