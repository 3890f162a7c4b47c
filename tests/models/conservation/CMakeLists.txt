halopde_suite(conservation)
