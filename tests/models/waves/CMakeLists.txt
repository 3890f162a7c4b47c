halopde_suite(waves)
