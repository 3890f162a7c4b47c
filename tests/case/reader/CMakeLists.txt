halopde_suite(reader)
