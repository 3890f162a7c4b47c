halopde_suite(grid RANKS 4 6 LIBRARIES rapidcheck)
