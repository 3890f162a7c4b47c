halopde_layer(diffusion FOLDERS . USES models linear transform grid)
