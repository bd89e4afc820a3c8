//! Packing bases two bits each.
