halopde_suite(diffusion)
