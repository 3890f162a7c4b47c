halopde_layer(propagation FOLDERS . USES models grid)
