// The liquid mass that is in no cell.

#import common/wide NAME=mass_budget
#export INFLOW OUTFLOW RESIDUAL RESIDUAL_PARTS WORDS

// Has left through outflow faces.
const OUTFLOW = 0u;
// Was left over by conversions with no neighbour to take it, and waits to be handed back.
const RESIDUAL = 1u;
// The phase field books its outflow here first, as phi shows the loss only in the next step.
const LEAVING = 2u;
// The free surface has plain words there: how many cells will take residual mass, and how much each.
const TAKERS_WORD = 4u;
const DOSE_WORD = 5u;
// More of the residual, in parts of a quantum.
const RESIDUAL_PARTS = 3u;
// Has come in through inlets.
const INFLOW = 4u;
const WORDS = 10u;
