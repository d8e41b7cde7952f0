//! What a reader returns.

use crate::problems::ftpdprs::Ftpdprs;
use crate::problems::ptspm::Ptspm;
use crate::problems::rcpspr::Rcpspr;
use crate::problems::rtp::Rtp;
use crate::problems::vrp::Vrp;

/// A checked instance of whichever problem the file holds.
pub(crate) enum Parsed {
    Ptspm(Ptspm),
    Rcpspr(Rcpspr),
    Ftpdprs(Ftpdprs),
    Rtp(Rtp),
    Vrp(Vrp),
}
