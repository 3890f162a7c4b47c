halopde_layer(formula FOLDERS . USES core)
