// The liquid mass that is in no cell.

#import common/wide NAME=mass_budget
#export INFLOW OUTFLOW PENDING REMOVED WORDS

// Has left through outflow faces.
const OUTFLOW = 0u;
// Has come in through inlets, and waits for the next interface step.
const PENDING = 1u;
// The phase field counts its outflow here first, as phi shows the loss only in the next step.
const LEAVING = 2u;
// The traces of spray that the free surface has taken away, less what cells have given beyond their content.
const REMOVED = 3u;
// Has come in through inlets.
const INFLOW = 4u;
const WORDS = 10u;
