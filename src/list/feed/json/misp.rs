//! MISP, in which an event has attributes such as
//! `{"type": "filename|md5", "value": "run.sh|00ff…", "to_ids": true}`, some of them in objects.
//!
//! Source: the "MISP core format" (draft-dulaunoy-misp-core-format), under Event and Attribute.

use super::findings::Findings;
use super::object::Object;
use crate::list::feed::attribute::parts;

/// Whether `object`, which is the value of `key`, is an event or an object that holds attributes.
pub fn is_container(object: &Object, key: &[u8]) -> bool {
    object.has_attributes || !object.info.is_empty() && (key == b"Event" || object.has_objects)
}

pub fn is_attribute(object: &Object, key: &[u8]) -> bool {
    object.value.is_some()
        && !object.kind.is_empty()
        && (object.to_ids.is_some() || matches!(key, b"Attribute" | b"ShadowAttribute"))
}

pub fn read_attribute(attribute: &Object, key: &[u8], findings: &mut Findings) {
    let Some((value, line)) = &attribute.value else { return };
    // A shadow attribute is only a proposal.
    let is_meant =
        attribute.to_ids != Some(false) && !attribute.is_withdrawn && key != b"ShadowAttribute";
    let known = findings.len();
    for (part, standing) in parts(&attribute.kind, value) {
        findings.add(part, *line, standing);
    }
    if !is_meant {
        let dropped = findings.drop_from(known, false);
        findings.left_out.add(*line, dropped.count);
    } else if findings.len() == known {
        findings.unmatchable.add(*line, 1);
    }
}
