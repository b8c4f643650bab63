//! What an `amp-mid` PDU can get wrong. Its encoding is known from ION, so that is what most rules cite.

const ENCODING: &str = "ION 3.5.0 nm/; docs/dialects.md";
const AGENT_ADM: &str = "draft-birrane-dtn-adm-agent-00 and -02";

crate::tree::rules! {
    TRUNCATED: Error "mid-truncated", ENCODING, "Lengths, counts and SDNVs end within the buffer that holds them.", "A send buffer that was too small, or a damaged length or count.";
    SDNV: Error "mid-sdnv", "RFC 6256 §3.3, RFC 5050 §4.1", "An SDNV holds at most 64 bits.", "Fixed-width or text bytes where an SDNV belongs.";
    EXTRA_BYTES: Error "mid-extra-bytes", ENCODING, "Nothing is left over in a value, or after the group.", "A count that is too low, or a value of another type than declared.";
    GROUP_EMPTY: Error "mid-group-empty", ENCODING, "A group holds at least one message.", "A count that was not filled in.";
    HEADER: Error "mid-header", ENCODING, "A header has a known opcode, in ION's layout or the draft's. Messages have no length, so nothing after an unknown one can be read.",
        "A message type that ION defines but never sends.";
    KIND: Error "mid-kind", ENCODING, "The low nibble of a MID's flags is a kind of object.", "Bytes that are no MID, often after a wrong count.";
    OID: Error "mid-oid", "ITU-T X.690 §8.19", "An OID is one or more whole arcs.", "An OID that was cut, or written as plain bytes above 127.";
    TYPE_UNKNOWN: Error "mid-type-unknown", ENCODING, "A value's type code is one that a value can have.", "An agent that could not collect a value, and sent its error marker.";
    TYPE_COUNT: Error "mid-tdc-types", ENCODING, "A TDC has one type byte for each value.", "A count of values where the count of BLOBs, one more, belongs.";
    VALUE_SIZE: Error "mid-value-size", ENCODING, "A value of a fixed-size type has that size.", "A C type of another width on the sender.";
    TABLE_ROW: Error "mid-table-row", ENCODING, "Each row has a cell, and the table a type, for each column.", "A producer that skipped a cell it had no value for.";
    MISSING_NUL: Warning "mid-string-no-nul", ENCODING, "An agent-02 string outside a table ends with NUL.", "A length that does not count the terminator.";
    EXPR_NO_TYPE: Warning "mid-expr-no-type", AGENT_ADM, "An agent-02 expression starts with its result type.", "The example in draft -02, which leaves it out.";
    PARAMS_MODEL: Warning "mid-params-model", AGENT_ADM, "Parameters have the count and types that the ADM declares.", "The example in draft -02, whose MID is that of DelVar, not AddVar; or a mistyped command.";
    REPORT_MODEL: Warning "mid-report-model", AGENT_ADM, "A report has a value, of the declared type, for each item of its template.", "An agent-02 agent, which leaves out an EDD that it cannot collect.";
    TABLE_MODEL: Warning "mid-table-model", AGENT_ADM, "A table has the columns that its ADM declares.", "An ADM of another revision.";
    EXPR_UNBALANCED: Warning "mid-expr-unbalanced", AGENT_ADM, "No operator lacks operands, and one value is left.", "An expression written in infix order, or a missing operator.";
    EXPR_ITEM: Warning "mid-expr-item-type", AGENT_ADM, "An expression holds only operators and objects that have values.", "Draft -02, which misprints `+` with the flags of a control.";
    NOT_RUNNABLE: Warning "mid-not-runnable", AGENT_ADM, "Macros, actions and Perform Control list only controls and macros.", "A template or EDD sent as it is, instead of inside GenerateRpts.";
}
