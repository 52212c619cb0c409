// For the kernels that serve both schemes. Each defines `keep_state`.

#variant SCHEME vof linkwise

#if SCHEME == vof
#import free_surface/vof/cells
#else
#import free_surface/linkwise/cells
#endif
