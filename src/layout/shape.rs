//! The choices that decide which rules a text gets. Indexes merge rule by rule only if they agree.

use crate::container::Region;
use crate::error::Result;
use crate::lyndon::Order;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Shape {
    pub order: Order,
    /// How many levels of a chain stay plain rules before the rest fold into a repeat.
    pub plain_levels: u32,
    /// How many bytes of the next piece each piece's text also holds.
    pub overlap: u32,
}

impl Default for Shape {
    fn default() -> Shape {
        Shape { order: Order::tuned(), plain_levels: 16, overlap: 2048 }
    }
}

impl Shape {
    pub fn region(&self) -> Region {
        Region::new(&[self.plain_levels.into(), self.overlap.into()], self.order.ranks().to_vec())
    }

    pub fn open(region: &Region) -> Result<Shape> {
        let order = Order::from_ranks(&region.all_bytes()?);
        match (order, region.scalars()) {
            (Some(order), [plain_levels @ 4..=1024, overlap @ 1..=65_536, 0, 0]) => {
                Ok(Shape { order, plain_levels: plain_levels as u32, overlap: overlap as u32 })
            }
            _ => Err(region.malformed("it holds no valid alphabet order and parameters")),
        }
    }
}
