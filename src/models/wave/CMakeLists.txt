halopde_layer(wave FOLDERS . USES models grid)
