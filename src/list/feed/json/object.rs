//! The few members of an object that tell whether it is of STIX or MISP, and what it says.

use crate::list::feed::attribute::is_set;

/// Members come in any order, so these are kept until the object ends.
#[derive(Default)]
pub struct Object {
    pub kind: String,
    pub id: String,
    /// Of a STIX indicator.
    pub name: String,
    /// The name of a MISP event.
    pub info: String,
    /// With their lines.
    pub pattern: Option<(String, usize)>,
    pub value: Option<(String, usize)>,
    pub pattern_type: String,
    pub valid_until: String,
    pub to_ids: Option<bool>,
    /// It is `revoked` or `deleted`.
    pub is_withdrawn: bool,
    pub has_objects: bool,
    pub has_attributes: bool,
}

impl Object {
    pub fn note_key(&mut self, key: &str) {
        self.has_objects |= matches!(key, "objects" | "Object");
        self.has_attributes |= key == "Attribute";
    }

    pub fn note_string(&mut self, key: &[u8], text: &str, line: usize) {
        match key {
            b"type" => text.clone_into(&mut self.kind),
            b"id" => text.clone_into(&mut self.id),
            b"name" => text.clone_into(&mut self.name),
            b"info" => text.clone_into(&mut self.info),
            b"pattern" => self.pattern = Some((text.into(), line)),
            b"value" => self.value = Some((text.into(), line)),
            b"pattern_type" => text.clone_into(&mut self.pattern_type),
            b"valid_until" => text.clone_into(&mut self.valid_until),
            _ => self.note_other(key, text),
        }
    }

    pub fn note_other(&mut self, key: &[u8], text: &str) {
        match key {
            b"to_ids" => self.to_ids = Some(is_set(text)),
            b"revoked" | b"deleted" => self.is_withdrawn |= is_set(text),
            _ => {}
        }
    }
}
