halopde_suite(linear RANKS 1 3 8)
