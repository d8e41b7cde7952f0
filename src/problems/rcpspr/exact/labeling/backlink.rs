//! What is kept of a label once it has been extended.

use crate::problems::rcpspr::instance::Transfer;
use crate::problems::rcpspr::timeline::UntimedTrip;

/// The last trip of a label and the number of the label that it extends, packed into 12 bytes.
#[derive(Clone, Copy)]
pub(super) struct Backlink(pub [i32; Backlink::WIDTH]);

impl Backlink {
    pub const WIDTH: usize = 3;
    /// The root has a negative number for its parent.
    pub const ROOT: Self = Self([-1; Self::WIDTH]);
    /// A pass ends once it has extended this many labels, so that a parent fits into 31 bits.
    pub const MAX_PARENTS: usize = 1 << 30;

    // The fields of a trip, from the lowest bit. The limits on an instance keep each in its width.
    const UNITS_BITS: u32 = 22;
    const ACTIVITY_BITS: u32 = 10;
    const VEHICLE_BITS: u32 = 13;
    const TO_SHIFT: u32 = Self::UNITS_BITS;
    const FROM_SHIFT: u32 = Self::TO_SHIFT + Self::ACTIVITY_BITS;
    const VEHICLE_SHIFT: u32 = Self::FROM_SHIFT + Self::ACTIVITY_BITS;

    pub fn new(parent: usize, UntimedTrip { vehicle, transfer }: UntimedTrip) -> Self {
        let bits = (vehicle as u64) << Self::VEHICLE_SHIFT
            | (transfer.from as u64) << Self::FROM_SHIFT
            | (transfer.to as u64) << Self::TO_SHIFT
            | transfer.units as u64;
        Self([parent as i32, (bits >> 32) as i32, bits as i32])
    }

    /// The parent's number and the trip, or `None` at the root.
    pub fn unpack(self) -> Option<(usize, UntimedTrip)> {
        let [parent, high, low] = self.0;
        let parent = usize::try_from(parent).ok()?;
        let bits = (high as u64) << 32 | u64::from(low as u32);
        let field = |shift: u32, width: u32| (bits >> shift & ((1 << width) - 1)) as usize;
        let transfer = Transfer {
            from: field(Self::FROM_SHIFT, Self::ACTIVITY_BITS),
            to: field(Self::TO_SHIFT, Self::ACTIVITY_BITS),
            units: field(0, Self::UNITS_BITS) as i32,
        };
        let vehicle = field(Self::VEHICLE_SHIFT, Self::VEHICLE_BITS);
        Some((parent, UntimedTrip { vehicle, transfer }))
    }
}

/// The trips from the root to the label with this backlink, in order. `extended` has the backlink
/// of each label by its number.
pub(super) fn trips_up_to(extended: &[Backlink], mut backlink: Backlink) -> Vec<UntimedTrip> {
    let mut trips = Vec::new();
    while let Some((parent, trip)) = backlink.unpack() {
        trips.push(trip);
        backlink = extended[parent];
    }
    trips.reverse();
    trips
}
