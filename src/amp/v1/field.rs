//! The fields of `amp-v1` alone.

use crate::model::V1_TYPE_NAMES;

crate::tree::fields! {
    VERSION: Uint "amp.version" "Version" "The version of an amp-v1 message";
    TYPE: Int "amp.ari.type" "Type" "The type code of an amp-v1 literal or object" .names(V1_TYPE_NAMES);
    TYPE_NAME: Text "amp.ari.type_name" "Type" "An object's type, written as a name";
    ORGANIZATION: Int "amp.ari.org" "Organization" "The number of a reference's organization";
    ORGANIZATION_NAME: Text "amp.ari.org_name" "Organization" "A reference's organization, written as a name";
    MODEL: Int "amp.ari.model" "Model" "The number of a reference's model; an ODM's is negative";
    MODEL_NAME: Text "amp.ari.model_name" "Model" "A reference's model, written as a name";
    REVISION: Text "amp.ari.revision" "Revision" "The revision of a reference's model";
    OBJECT: Int "amp.ari.object" "Object" "The number of an object within its model and type";
    OBJECT_NAME: Text "amp.ari.object_name" "Object" "An object, written as a name";
    PARAMETERS: Uint "amp.ari.params" "Parameters" "How many parameters a reference has";
    COLUMNS: Uint "amp.table.columns" "Columns" "How many columns a TBL has";
    PATTERN: Text "amp.ari.pattern" "Pattern" "One of the four parts of an OBJPAT";
}
