use super::console::{Console, Outcome};
#[derive(clap::Args)]
pub struct Explain {}
impl Explain {
    pub fn run(self, _: Console) -> Outcome {
        Ok(())
    }
}
