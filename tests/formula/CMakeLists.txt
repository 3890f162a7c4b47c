halopde_suite(formula RANKS 1 LIBRARIES rapidcheck)
