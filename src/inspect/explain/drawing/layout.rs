//! Places rooms in layers, so that most corridors run downward and few cross (Sugiyama's method).

use super::Picture;

pub const ROOM_HEIGHT: f64 = 40.0;
const LAYER_HEIGHT: f64 = 92.0;
const GAP: f64 = 26.0;
const SWEEPS: usize = 12;

pub type Point = (f64, f64);

pub struct Layout {
    /// The middle of each room.
    pub centers: Vec<Point>,
    /// For each corridor, the points at which it passes the layers between its ends, from the upper end.
    pub bends: Vec<Vec<Point>>,
    pub size: Point,
}

/// A room, or a corridor where it passes a layer.
#[derive(Clone, Default)]
struct Item {
    layer: usize,
    width: f64,
    x: f64,
    neighbours: Vec<usize>,
}

/// The layer of each room: the longest way to it, leaving out the corridors that close cycles.
fn layers(picture: &Picture) -> Vec<usize> {
    let mut successors = vec![Vec::new(); picture.rooms.len()];
    picture.corridors.iter().for_each(|corridor| successors[corridor.from].push(corridor.to));
    let (mut finished, mut seen) = (Vec::new(), vec![false; picture.rooms.len()]);
    let mut stack: Vec<(usize, bool)> = (0..picture.rooms.len()).rev().map(|room| (room, false)).collect();
    while let Some((room, is_done)) = stack.pop() {
        if is_done {
            finished.push(room);
        } else if !std::mem::replace(&mut seen[room], true) {
            stack.push((room, true));
            stack.extend(successors[room].iter().map(|&next| (next, false)));
        }
    }
    let (mut layers, mut is_placed) = (vec![0; finished.len()], vec![false; finished.len()]);
    for &room in finished.iter().rev() {
        is_placed[room] = true;
        successors[room]
            .iter()
            .filter(|&&next| !is_placed[next])
            .for_each(|&next| layers[next] = layers[next].max(layers[room] + 1));
    }
    layers
}

pub fn lay_out(picture: &Picture, widths: &[f64]) -> Layout {
    let mut items: Vec<Item> = layers(picture)
        .into_iter()
        .zip(widths)
        .map(|(layer, &width)| Item { layer, width, ..Item::default() })
        .collect();
    let mut passes = Vec::new();
    for corridor in &picture.corridors {
        let mut ends = [corridor.from, corridor.to];
        ends.sort_by_key(|&room| items[room].layer);
        let first = items.len();
        items.extend((items[ends[0]].layer + 1..items[ends[1]].layer).map(|layer| Item { layer, ..Item::default() }));
        let chain: Vec<usize> = [ends[0]].into_iter().chain(first..items.len()).chain([ends[1]]).collect();
        for link in chain.windows(2) {
            items[link[0]].neighbours.push(link[1]);
            items[link[1]].neighbours.push(link[0]);
        }
        passes.push(first..items.len());
    }
    let mut rows = vec![Vec::new(); items.iter().map(|item| item.layer + 1).max().unwrap_or(0)];
    items.iter().enumerate().for_each(|(index, item)| rows[item.layer].push(index));
    for sweep in 0..SWEEPS {
        // Odd sweeps go up and look at the layer below; the last ones look both ways.
        let count = rows.len();
        for layer in (0..count).map(|step| if sweep % 2 == 0 { step } else { count - 1 - step }) {
            let is_guide = |other: &Item| sweep + 4 >= SWEEPS || (other.layer < layer) == (sweep % 2 == 0);
            arrange(&mut rows[layer], &mut items, is_guide);
        }
    }
    let left = items.iter().map(|item| item.x - item.width / 2.0).fold(f64::INFINITY, f64::min);
    let point = |item: &Item| (item.x - left, ROOM_HEIGHT / 2.0 + LAYER_HEIGHT * item.layer as f64);
    let far = |item: &Item| (point(item).0 + item.width / 2.0, point(item).1 + ROOM_HEIGHT / 2.0);
    Layout {
        centers: items[..widths.len()].iter().map(point).collect(),
        bends: passes.into_iter().map(|range| items[range].iter().map(point).collect()).collect(),
        size: items.iter().map(far).fold((0.0, 0.0), |size, far| (far.0.max(size.0), far.1.max(size.1))),
    }
}

/// Sorts a layer by where its neighbours are, and sets each item as near to them as the others allow.
fn arrange(row: &mut [usize], items: &mut [Item], is_guide: impl Fn(&Item) -> bool) {
    for &index in row.iter() {
        let guides: Vec<f64> = items[index]
            .neighbours
            .iter()
            .map(|&other| &items[other])
            .filter(|it| is_guide(it))
            .map(|it| it.x)
            .collect();
        if !guides.is_empty() {
            items[index].x = guides.iter().sum::<f64>() / guides.len() as f64;
        }
    }
    row.sort_by(|&a, &b| items[a].x.total_cmp(&items[b].x));
    // Items that would overlap move as one block, to the mean of their wishes.
    let (mut blocks, mut offsets, mut offset) = (Vec::<(f64, usize)>::new(), Vec::new(), 0.0);
    for &index in row.iter() {
        offsets.push(offset + items[index].width / 2.0);
        offset += items[index].width + GAP;
        let mut block = (items[index].x - offsets[offsets.len() - 1], 1);
        while let Some(earlier) = blocks.pop_if(|earlier| earlier.0 / earlier.1 as f64 >= block.0 / block.1 as f64) {
            block = (block.0 + earlier.0, block.1 + earlier.1);
        }
        blocks.push(block);
    }
    let shifts = blocks.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    row.iter().zip(offsets).zip(shifts).for_each(|((&index, offset), shift)| items[index].x = offset + shift);
}
