//! Several surfaces as one, so that one chain of dispatches can mesh them all.

use super::tables::{FaceInfo, Kernel, NONE, Part, Share, Tables};

/// `index` among those that follow `before` others.
fn shifted(index: u32, before: usize) -> u32 {
    if index == NONE {
        NONE
    } else {
        index + before as u32
    }
}

impl Tables {
    /// The faces of each of `members`, which are numbers among `sources`. The members of one source
    /// share its layouts and its nets, which follow those of the source before.
    ///
    /// The halos of all chunks come last.
    pub fn merged(sources: &[&Self], members: &[usize]) -> Self {
        let is_needed = |kernel: &Kernel| sources.iter().any(|own| own.kernels.contains(kernel));
        let mut all = Self {
            kernels: Kernel::ALL.into_iter().filter(is_needed).collect(),
            is_lone: sources.iter().all(|own| own.is_lone),
            team: sources.iter().map(|own| own.team).max().unwrap_or(1),
            drawn_count: members
                .iter()
                .map(|&source| sources[source].drawn_count)
                .sum(),
            ..Self::default()
        };
        let mut starts = Vec::with_capacity(sources.len());
        for own in sources {
            starts.push((all.layouts.len() as u32, all.net_length as u32));
            all.layouts.extend_from_slice(&own.layouts);
            all.net_length += own.net_length;
        }
        let has_textures = sources.iter().any(|own| !own.textures.is_empty());
        let has_shares = sources.iter().any(|own| !own.shares.is_empty());

        let mut halo: Vec<(FaceInfo, u32)> = Vec::new();
        let mut seam_shares = Vec::new();
        for (member, &source) in (0..).zip(members) {
            let own = sources[source];
            let (first_layout, first_net) = starts[source];
            let first_part = all.parts.len();
            let first_face = all.faces.len();
            let first_in_halo = all.drawn_count + halo.len();
            let placed = |info: &FaceInfo| FaceInfo {
                net: first_net + info.net,
                layout_id: first_layout + info.layout_id,
                first_part: first_part as u32 + info.first_part,
                ..*info
            };
            let (drawn, others) = own.faces.split_at(own.drawn_count);
            all.faces.extend(drawn.iter().map(placed));
            all.members.resize(all.faces.len(), member);
            halo.extend(others.iter().map(|info| (placed(info), member)));
            all.textures.extend(own.textures.iter().map(placed));
            if has_textures {
                all.textures.resize(all.faces.len(), FaceInfo::default());
            }
            if has_shares {
                let (of_faces, of_seams) = own
                    .shares
                    .split_at(own.shares.len().min(2 * own.faces.len()));
                all.shares.extend(of_faces.iter().take(2 * drawn.len()));
                all.shares.resize(2 * all.faces.len(), Share::Whole);
                seam_shares.extend_from_slice(of_seams);
                seam_shares.resize(all.seams.len() + own.seams.len(), Share::Whole);
            }

            all.parts.extend(own.parts.iter().map(|part| Part {
                face: match part.face.checked_sub(drawn.len() as u32) {
                    None => shifted(part.face, first_face),
                    Some(halo_face) => shifted(halo_face, first_in_halo),
                },
                seam: shifted(part.seam, all.seams.len()),
                corner: shifted(part.corner, all.corners.len()),
                ..*part
            }));
            let part = |&part: &u32| shifted(part, first_part);
            all.seams
                .extend(own.seams.iter().map(|parts| parts.each_ref().map(part)));
            all.corners.extend(own.corners.iter().map(part));
        }
        for (info, member) in halo {
            all.faces.push(info);
            all.members.push(member);
        }
        if has_shares {
            all.shares.resize(2 * all.faces.len(), Share::Whole);
            all.shares.extend(seam_shares);
        }
        all.count_pieces();
        all.choose_kept_count();
        all
    }

    /// Gives each face its own places among the pieces and the lines, which every member bounds anew.
    fn count_pieces(&mut self) {
        for info in &mut self.faces {
            let layout = &self.layouts[info.layout_id as usize];
            info.first_piece = self.piece_count as u32;
            info.first_line = self.line_count as u32;
            self.piece_count += layout.pieces.len();
            self.line_count += layout.lattice[0].len() + layout.lattice[1].len();
            self.patch_count += info.patch_count as usize;
        }
    }
}
