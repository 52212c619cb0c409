// For the kernels that serve both schemes. Each layer defines `collides` and `keep_state`.

#variant SCHEME geometric linkwise

#if SCHEME == geometric
#import free_surface/geometric/cells
#else
#import free_surface/linkwise/layer
#endif
