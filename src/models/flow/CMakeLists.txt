halopde_layer(flow FOLDERS . USES models linear transform grid)
