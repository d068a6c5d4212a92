//! How the version and the numbers of a certificate are stored. A stored certificate is not
//! trusted, so another version of the format is refused, and a fraction has a limit on its digits.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::format::{FORMAT, Number, Version};
use prob_loop_model::algebra::stored_number;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        FORMAT.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            FORMAT => Ok(Self),
            found => Err(Error::custom(format!("it has format {found}, and this reads {FORMAT}"))),
        }
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        stored_number(&String::deserialize(deserializer)?).map(Self).map_err(Error::custom)
    }
}
