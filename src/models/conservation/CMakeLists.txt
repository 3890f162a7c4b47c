halopde_layer(conservation FOLDERS . USES models grid)
