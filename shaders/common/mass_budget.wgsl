// The liquid mass that is in no cell.

#import common/wide NAME=mass_budget
#export INFLOW OUTFLOW DEFECT DEFECT_PARTS WORDS

// Has left through outflow faces.
const OUTFLOW = 0u;
// The mass defect: what clipping and conversions have left over. It waits for its redistribution.
const DEFECT = 1u;
// The phase field counts its outflow here first, as phi shows the loss only in the next step.
const LEAVING = 2u;
// The free surface has plain words there: how many cells will take a share of the defect, and how much each.
const RECIPIENTS_WORD = 4u;
const SHARE_WORD = 5u;
// More of the defect, in parts of a quantum.
const DEFECT_PARTS = 3u;
// Has come in through inlets.
const INFLOW = 4u;
const WORDS = 10u;
