//! What `eval` takes as its second argument.

use boxwood_frontend::expand::{EnvironmentHold, EnvironmentId};

use crate::heap::ExternalBytes;

pub struct Environment {
    pub id: EnvironmentId,
    /// For one that goes when the program has let go of it. Its size makes collections come in time.
    pub _hold: Option<(EnvironmentHold, ExternalBytes)>,
}
