//! From latitude and longitude to metres.

use super::Position;

/// Of WGS 84, in metres.
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

/// The point on the ellipsoid, measured from the Earth's centre.
fn geocentric(longitude: f64, latitude: f64) -> [f64; 3] {
    let (sin, cos) = latitude.sin_cos();
    let normal = EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt();
    let across = normal * cos;
    [
        across * longitude.cos(),
        across * longitude.sin(),
        normal * (1.0 - ECCENTRICITY_SQUARED) * sin,
    ]
}

/// Turns degrees east and north into metres east and north of the median place, which one stray
/// node cannot drag away. The projection is azimuthal and equidistant, and heights stay.
pub fn project(places: &mut [Position]) {
    let median = |axis: usize| {
        let mut angles: Vec<_> = places.iter().map(|place| place[axis]).collect();
        angles.sort_by(f64::total_cmp);
        angles.get(angles.len() / 2).map_or(0.0, |angle| angle.to_radians())
    };
    let (longitude, latitude) = (median(0), median(1));
    let origin = geocentric(longitude, latitude);
    for place in places {
        let point = geocentric(place[0].to_radians(), place[1].to_radians());
        let [x, y, z] = [0, 1, 2].map(|axis| point[axis] - origin[axis]);
        let outward = x * longitude.cos() + y * longitude.sin();
        let east = y * longitude.cos() - x * longitude.sin();
        let north = z * latitude.cos() - outward * latitude.sin();
        let up = z * latitude.sin() + outward * latitude.cos();
        let flat = east.hypot(north).max(1e-9);
        let stretch = EQUATORIAL_RADIUS * flat.atan2(EQUATORIAL_RADIUS + up) / flat;
        *place = [east * stretch, north * stretch, place[2]];
    }
}

/// The longer side of the places' bounds, and the largest size of a coordinate.
fn extent(places: &[Position]) -> (f64, f64) {
    let range = |axis: usize| {
        let all = places.iter().map(|place| place[axis]);
        (all.clone().fold(f64::MAX, f64::min), all.fold(f64::MIN, f64::max))
    };
    let ((west, east), (south, north)) = (range(0), range(1));
    let furthest = [west, east, south, north].into_iter().map(f64::abs).fold(0.0, f64::max);
    ((east - west).max(north - south), furthest)
}

/// The width of a network that is too small to be in metres, as one in degrees is.
pub fn suspect_width(places: &[Position]) -> Option<f64> {
    let (width, furthest) = extent(places);
    let has_fractions = places.iter().any(|place| place[0].fract() != 0.0);
    let is_small = width < 1.0 || (has_fractions && width < 5.0 && width < furthest / 10.0);
    (width > 0.0 && is_small && furthest <= 360.0).then_some(width)
}

/// Whether the places are a speck far from the origin. A unit square, or a body's sensors, is not.
pub fn is_speck(places: &[Position]) -> bool {
    let (width, furthest) = extent(places);
    width < 0.5 && width < furthest / 10.0
}

/// The usual distance on the ground between two of the places, which a stray one does not change.
fn usual_distance(places: &[Position]) -> f64 {
    let pairs = places.iter().zip(&places[places.len() / 2..]);
    let mut distances: Vec<_> = pairs.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).collect();
    distances.sort_by(f64::total_cmp);
    distances.get(distances.len() / 2).copied().unwrap_or(0.0)
}

/// The usual distance between nodes by their metres and by their degrees, if the two differ by more
/// than a satellite fix can. Degrees that are alike for most nodes give only the site.
pub fn disagreement(metres: &[Position], mut degrees: Vec<Position>) -> Option<[f64; 2]> {
    const FIX: f64 = 30.0;
    project(&mut degrees);
    let [plain, projected] = [metres, &degrees].map(usual_distance);
    let allowed = FIX + 0.2 * plain.max(projected);
    (projected > 0.0 && (plain - projected).abs() > allowed).then_some([plain, projected])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::paths::distance;

    #[test]
    fn a_degree_has_its_tabulated_length_even_across_the_date_line() {
        // At 45 degrees, one of latitude is 111,132 m and one of longitude 78,847 m.
        for west in [6.0, 179.9995] {
            let east = (west + 180.001) % 360.0 - 180.0;
            let mut places = [[west, 45.0, 0.0], [east, 45.0, 0.0], [west, 45.001, 0.0]];
            project(&mut places);
            assert!((places[1][0] - places[0][0] - 78.847).abs() < 0.001, "{places:?}");
            assert!((distance(places[0], places[2]) - 111.132).abs() < 0.001, "{places:?}");
        }
    }
}
