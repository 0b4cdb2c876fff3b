//! `/api/info`: what is served, and its versions.

use serde_json::Value;

use super::{Asked, Call, Object, object};
use crate::output::insert_bytes;

pub fn answer(call: &Call) -> Asked {
    let (mut indexes, mut documents, mut text_bytes) = (Vec::new(), 0u64, 0u64);
    for served in call.indexes()? {
        let (info, mut fields) = (served.index.info()?, Object::new());
        // Where the file lies is no concern of a client's.
        let path = lyndex::without_secrets(&served.path);
        insert_bytes(&mut fields, "name", path.file_name().unwrap_or_default().as_encoded_bytes());
        fields.extend(
            crate::info::facts(&info, served.index.is_fasta()).into_iter().map(|(key, value)| (key.into(), value)),
        );
        (documents, text_bytes) = (documents + info.documents, text_bytes.saturating_add(info.text_bytes));
        indexes.push(fields);
    }
    let versions = call.shelf.versions()?;
    let list = versions.list.iter().map(|version| {
        let mut fields = Object::new();
        insert_bytes(&mut fields, "name", &version.name);
        insert_bytes(&mut fields, "base", &version.base);
        Value::from(fields)
    });
    let mut reply =
        object([("documents", documents.into()), ("text_bytes", text_bytes.into()), ("indexes", indexes.into())]);
    insert_bytes(&mut reply, "root", &versions.root);
    reply.extend(object([("versions", list.collect()), ("are_versions_likely", versions.are_likely.into())]));
    Ok(reply)
}
