//! The lines that only give the Verilog its comments and its layout.

use super::{Read, Reader, require};
use crate::base::model::OriginId;
use crate::base::support::names::printable;

impl Reader<'_> {
    fn places(&mut self) -> Read<Vec<OriginId>> {
        let mut places = Vec::new();
        while self.has_more() {
            places.push(self.origin()?);
        }
        Ok(places)
    }

    pub(super) fn declarations(&mut self) -> Read<()> {
        self.origins.notes.ports = self.places()?;
        require(self.origins.notes.ports.len() == self.interface.ports.len(), "a place for each port")
    }

    pub(super) fn thread(&mut self) -> Read<()> {
        let (start, last) = (self.origin()?, self.origin()?);
        let threads = &mut self.origins.notes.threads;
        require(start <= last && threads.last().is_none_or(|before| before.start < start), "places in their order")?;
        threads.push(start..OriginId(last.0 + 1));
        Ok(())
    }

    pub(super) fn emissions(&mut self) -> Read<()> {
        let (signal, places) = (self.origin()?, self.places()?);
        self.origins.notes.emissions.insert(signal, places);
        Ok(())
    }

    pub(super) fn quote(&mut self) -> Read<()> {
        let place = self.origin()?;
        let text = printable(self.rest_of_line().trim_end_matches(['\\', ' ']));
        self.origins.notes.quotes.insert(place, text.into());
        Ok(())
    }
}
