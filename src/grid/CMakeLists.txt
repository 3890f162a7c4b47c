halopde_layer(grid FOLDERS . USES formula core)
