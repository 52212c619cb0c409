// By address in the pool: what the first pass of a curvature model finds for its second, which is a normal or a point.

#import common/channel_vectors NAME=vectors

#channels vectors $REAL $DIMENSIONS
