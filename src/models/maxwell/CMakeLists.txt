halopde_layer(maxwell FOLDERS . USES models grid)
