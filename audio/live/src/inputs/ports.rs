//! The system's MIDI ports, and how one is told from another.

use midir::{MidiInput, MidiInputPort};

/// A new client of the MIDI system, if there is one.
pub(super) fn client(name: &str) -> Option<MidiInput> {
    #[cfg(target_os = "macos")]
    super::core_midi::watch_devices();
    MidiInput::new(name).ok()
}

/// It takes both to know a port.
#[derive(Clone, PartialEq)]
pub(super) struct Port {
    /// Tells two keyboards of one model apart, but changes when one is plugged in again. On Windows, all the ports of
    /// a keyboard have the same.
    id: String,
    pub(super) name: String,
}

impl Port {
    fn new(id: String, name: &str) -> Self {
        // ALSA ends the name with the address.
        Self { name: name.strip_suffix(&format!(" {id}")).unwrap_or(name).into(), id }
    }
}

pub(super) trait Ports {
    /// What a port is opened by.
    type Handle;

    fn all(&self) -> impl Iterator<Item = (Port, Self::Handle)>;

    fn list(&self) -> Vec<Port> {
        self.all().map(|(port, _)| port).collect()
    }

    fn find(&self, wanted: &Port) -> Option<Self::Handle> {
        self.all().find(|(port, _)| port == wanted).map(|(_, handle)| handle)
    }
}

impl Ports for MidiInput {
    type Handle = MidiInputPort;

    fn all(&self) -> impl Iterator<Item = (Port, MidiInputPort)> {
        let describe = |port: MidiInputPort| Some((Port::new(port.id(), &self.port_name(&port).ok()?), port));
        self.ports().into_iter().filter_map(describe)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ids and names. A port is opened by its place.
    impl Ports for [(&str, &str)] {
        type Handle = usize;

        fn all(&self) -> impl Iterator<Item = (Port, usize)> {
            self.iter().map(|&(id, name)| Port::new(id.into(), name)).zip(0..)
        }
    }

    #[test]
    fn each_port_is_opened_itself_though_it_shares_its_id_or_its_name() {
        let windows = [("usb#1", "Keys"), ("usb#1", "MIDIIN2 (Keys)"), ("usb#2", "Keys")];
        let alsa = [("20:0", "Keys 20:0"), ("20:1", "Pads 20:1"), ("24:0", "Keys 24:0")];
        for system in [&windows[..], &alsa[..]] {
            let ports = system.list();
            assert_eq!(Vec::from_iter(ports.iter().filter_map(|port| system.find(port))), [0, 1, 2]);
            assert_eq!([&ports[0].name, &ports[2].name], ["Keys"; 2]);
            assert_eq!(system[1..].find(&ports[0]), None, "no other stands in for one that has gone");
        }
    }
}
