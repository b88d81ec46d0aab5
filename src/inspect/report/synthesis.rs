//! What synthesis for a family of FPGAs made of the Verilog.

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Family {
    /// Lattice iCE40; also Fmax, if nextpnr is installed
    Ice40,
    /// Lattice ECP5
    Ecp5,
    /// AMD (Xilinx) 7 series
    Xilinx,
    /// Gowin LittleBee and Arora
    Gowin,
}

impl Family {
    pub const ALL: [Self; 4] = [Self::Ice40, Self::Ecp5, Self::Xilinx, Self::Gowin];

    /// As `--target` and the JSON spell it.
    pub fn key(self) -> &'static str {
        ["ice40", "ecp5", "xilinx", "gowin"][self as usize]
    }

    pub(super) fn title(self) -> &'static str {
        ["iCE40", "ECP5", "Xilinx 7 series", "Gowin"][self as usize]
    }
}

pub struct Synthesis {
    pub family: Family,
    pub luts: u64,
    pub flip_flops: u64,
    pub carries: u64,
    /// Blocks.
    pub rams: u64,
    /// Cells of distributed RAM, and shift registers, which take the place of LUTs.
    pub lut_rams: u64,
    pub multipliers: u64,
    /// `None` where there is no flow to place and route.
    pub timing: Option<Timing>,
}

pub struct Timing {
    pub device: &'static str,
    /// From register to register, in MHz; or why there is none.
    pub fmax: Result<f64, String>,
}
