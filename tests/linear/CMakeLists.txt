halopde_suite(linear RANKS 3 8)
