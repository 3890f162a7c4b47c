halopde_suite(simulation)
