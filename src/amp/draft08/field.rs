//! The fields of `amp-08` alone. Those that Wireshark's own dissector has bear its names.

use crate::{
    amp::field::{ACK, ACL, NACK},
    tree::Names,
};

/// The draft leaves the codes to a companion document; these are ION's.
#[rustfmt::skip]
pub(crate) const TYPES: Names = &[
    (0, "CONST"), (1, "CTRL"), (2, "EDD"), (3, "LIT"), (4, "MAC"), (5, "OPER"), (6, "RPT"), (7, "RPTT"), (8, "SBR"),
    (9, "TBL"), (10, "TBLT"), (11, "TBR"), (12, "VAR"), (16, "BOOL"), (17, "BYTE"), (18, "STR"), (19, "INT"),
    (20, "UINT"), (21, "VAST"), (22, "UVAST"), (23, "REAL32"), (24, "REAL64"), (32, "TV"), (33, "TS"), (34, "TNV"),
    (35, "TNVC"), (36, "ARI"), (37, "AC"), (38, "EXPR"), (39, "BYTESTR"),
];

#[rustfmt::skip]
const LITERAL_TYPES: Names = &[
    (0, "BOOL"), (1, "BYTE"), (2, "STR"), (3, "INT"), (4, "UINT"), (5, "VAST"), (6, "UVAST"), (7, "REAL32"), (8, "REAL64"),
];

#[rustfmt::skip]
const OPCODES: Names = &[
    (0, "Register Agent"), (1, "Report Set"), (2, "Perform Control"), (3, "Table Set"),
];

crate::tree::fields! {
    GROUP_COUNT: Uint "amp.group.count" "Group entries" "The entries of a message group: its time, and its messages";
    HEADER: Uint "amp.message.header" "Header" "The header of an amp-08 message" .bits(&[&RESERVED, &ACL, &NACK, &ACK, &OPCODE]);
    RESERVED: Uint "amp.reserved" "Reserved" "The reserved bits of an amp-08 header" .mask(0xc0);
    OPCODE: Uint "amp.opcode" "Opcode" "The kind of an amp-08 message" .mask(0x07) .names(OPCODES);

    FLAGS: Uint "amp.ari.flags" "Flags" "The first byte of an amp-08 ARI" .bits(&[&HAS_NICKNAME, &HAS_PARAMETERS, &HAS_ISSUER, &HAS_TAG, &OBJECT_TYPE]);
    HAS_NICKNAME: Uint "amp.nickname" "Has nickname" "1 if the ARI has a nickname" .mask(0x80);
    HAS_PARAMETERS: Uint "amp.parameters" "Has parameters" "1 if the ARI has parameters" .mask(0x40);
    HAS_ISSUER: Uint "amp.issuer" "Has issuer" "1 if the ARI has an issuer" .mask(0x20);
    HAS_TAG: Uint "amp.tag" "Has tag" "1 if the ARI has a tag" .mask(0x10);
    OBJECT_TYPE: Uint "amp.struct" "Object type" "The type of object that an amp-08 ARI refers to" .mask(0x0f) .names(TYPES);
    LITERAL_FLAGS: Uint "amp.ari.literal" "Flags" "The first byte of an amp-08 literal" .bits(&[&LITERAL_TYPE, &OBJECT_TYPE]);
    LITERAL_TYPE: Uint "amp.value" "Value type" "The type of an amp-08 literal, less 16" .mask(0xf0) .names(LITERAL_TYPES);
    NICKNAME: Uint "amp.ari.nickname" "Nickname" "The ADM's enumeration times 20, plus the collection";
    INDEX: Uint "amp.ari.index" "Index" "An object's place in its ADM's collection";
    NAME: Text "amp.ari.name" "Name" "The name of a user-defined object";
    ISSUER: Text "amp.ari.issuer" "Issuer" "Who defined a user-defined object";
    ISSUER_NUMBER: Uint "amp.ari.issuer_number" "Issuer" "An issuer that is a number, as in amp-mid and in ION to 3.7.0";
    TAG: Text "amp.ari.tag" "Tag" "The tag of a user-defined object";

    TYPE: Uint "amp.type" "Type" "The type code of an amp-08 value" .names(TYPES);
    TNVC_FLAGS: Uint "amp.tnvc.flags" "Collection flags" "Which parts a TNVC has" .bits(&[&TNVC_RESERVED, &MIXED, &TYPED, &NAMED, &VALUED]);
    TNVC_RESERVED: Uint "amp.tnvc.reserved" "Reserved" "The reserved bits of a TNVC's flags" .mask(0xf0);
    MIXED: Uint "amp.tnvc.mixed" "Mixed" "1 if each entry is a TNV of its own" .mask(0x08);
    TYPED: Uint "amp.tnvc.typed" "Has types" "1 if the TNVC has types" .mask(0x04);
    NAMED: Uint "amp.tnvc.name" "Has names" "1 if the TNVC has names" .mask(0x02);
    VALUED: Uint "amp.tnvc.value" "Has values" "1 if the TNVC has values" .mask(0x01);
    TNV_FLAGS: Uint "amp.tnv.flags" "Flags" "The type byte of a TNV" .bits(&[&TNV_NAMED, &TNV_TYPE]);
    TNV_NAMED: Bool "amp.tnv.named" "Has name" "A name follows" .mask(0x80);
    TNV_TYPE: Uint "amp.tnv.type" "Type" "The type code of a TNV's value" .mask(0x7f) .names(TYPES);
    VALUE_NAME: Text "amp.tnv.name" "Name" "The name that a TNV or TNVC gives a value";
    CBOR_TAG: Uint "amp.cbor_tag" "CBOR tag" "A tag, which amp-08 forbids";
}
