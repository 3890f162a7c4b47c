halopde_suite(transform RANKS 1 4 LIBRARIES halopde_transform)
