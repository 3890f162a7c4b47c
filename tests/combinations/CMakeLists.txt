halopde_suite(combinations RANKS 2 LIBRARIES halopde_studies)
