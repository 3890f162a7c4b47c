halopde_suite(flow)
