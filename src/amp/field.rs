//! The fields that the dialects share.

use super::term::MessageKind;

crate::tree::fields! {
    KIND: Text "amp.kind" "Message" "A message, or an EXECSET or RPTSET; the value is its kind in any dialect" .words(&MessageKind::NAMES);
    CREATED: Time "amp.primary_timestamp" "Group time" "When a message group was made";
    ACL: Bool "amp.acl" "ACL trailer" "An access control list follows the message's body" .mask(0x20);
    NACK: Bool "amp.nack" "NACK wanted" "The sender wants to hear of a failure" .mask(0x10);
    ACK: Bool "amp.ack" "ACK wanted" "The sender wants to hear of success" .mask(0x08);
    TRAILER: Bytes "amp.acl_trailer" "ACL trailer" "What follows the body when the ACL flag is set; it has no defined format";
    AGENT_NAME: Text "amp.agent_name" "Agent" "The agent that registers";
    RECIPIENT: Text "amp.rx_name" "Recipient" "A manager that reports or tables are for";
    NONCE: Uint "amp.nonce" "Nonce" "The number that ties reports to an EXECSET";
    NONCE_BYTES: Bytes "amp.nonce_bytes" "Nonce" "A nonce that is a byte string";
    NONCE_NULL: None "amp.nonce_null" "Nonce" "A null nonce: no results are wanted, or the report answers nothing";
    TIME: Time "amp.time" "Time" "When a report, or a set of them, was made, by the agent's clock";
    TIME_OFFSET: Duration "amp.time_offset" "Time offset" "A report's time, counted from that of its RPTSET";
    START_TIME: Time "amp.start_time" "Start" "When controls or a rule are to start";
    START_DELAY: Duration "amp.start_delay" "Start after" "How long after receipt controls or a rule are to start";
    PERIOD: Duration "amp.rule.period" "Period" "The time between a rule's runs";
    RUNS: Uint "amp.rule.count" "Runs" "How often a rule runs; 0 is without end";
    EVALUATIONS: Uint "amp.rule.evaluations" "Evaluations" "How often a rule's condition is tested; 0 is without end";

    OBJECT: Text "amp.object" "Object" "A reference to an object; the value is its name, or its numbers if it has none";
    DEFINED_IN: Uint "amp.defined_in" "Defined in frame" "The frame that a run-time definition was learned from";
    REPORT: Text "amp.report" "Report" "One report; the value is the name of its source";
    TABLE: None "amp.table" "Table" "A table";
    ROW: None "amp.row" "Row" "One row of a table";
    COLUMN: Text "amp.column" "Column" "The name of a column, where the table itself gives it";
    LIST: None "amp.list" "List" "A collection: AC, TNVC, MC, DC or TDC";
    MAP: None "amp.map" "Map" "An AM";
    EXPRESSION: None "amp.expression" "Expression" "An expression, in postfix order on the wire";
    DEFINITION: None "amp.definition" "Definition" "A variable, template, macro or rule, sent as a value";
    ITEM: None "amp.item" "Value" "A value together with its type or length";
    ARI_TEXT: Text "amp.ari.text" "ARI text" "The text form of an ARI";
    DESCRIPTION: Text "amp.description" "Description" "What a loaded ADM says of an object or parameter";

    UNDEFINED: None "amp.value.undefined" "Value" "The value `undefined`, which marks a failure";
    NULL: None "amp.value.null" "Value" "The value `null`";
    BOOL: Bool "amp.value.bool" "Value" "A boolean value";
    UINT: Uint "amp.value.uint" "Value" "An integer value that is not negative, and not of a signed type";
    INT: Int "amp.value.int" "Value" "An integer value that is negative, or of a signed type";
    REAL: Real "amp.value.real" "Value" "A floating-point value";
    TEXT: Text "amp.value.text" "Value" "A text value";
    BYTES: Bytes "amp.value.bytes" "Value" "A byte string value";
    INSTANT: Time "amp.value.time" "Value" "An absolute time value";
    DURATION: Duration "amp.value.duration" "Value" "A relative time value";

    COUNT: Uint "amp.count" "Count" "How many entries follow";
    LENGTH: Uint "amp.length" "Length" "How many bytes follow";
    TYPES: None "amp.types" "Types" "The types of a collection's values";
    BREAK: None "amp.break" "Break" "The end of a CBOR item of indefinite length";
    UNREAD: Bytes "amp.unread" "Unread bytes" "Bytes that could not be read; a finding says why";
    PAYLOAD: Bytes "amp.payload" "Payload" "A bundle's payload that is encrypted, or is no AMP";
}
