//! How a command ends.

/// How a command that did its job ended.
pub enum Finding {
    Sound,
    Fault,
}

impl Finding {
    pub fn fault_if(faulty: bool) -> Self {
        if faulty { Self::Fault } else { Self::Sound }
    }
}

pub type Result<T = Finding> = std::result::Result<T, Box<dyn std::error::Error>>;
