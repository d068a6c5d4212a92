//! A `map` for short arrays that is one function, where the standard one generates about ten.

/// Converts the items of an array of two, three or four.
pub trait MapEach<T, const N: usize> {
    /// As `map`.
    fn map_each<U>(self, convert: impl FnMut(T) -> U) -> [U; N];
}

macro_rules! map_each {
    ($length:literal: $($item:ident),*) => {
        impl<T> MapEach<T, $length> for [T; $length] {
            #[inline]
            fn map_each<U>(self, mut convert: impl FnMut(T) -> U) -> [U; $length] {
                let [$($item),*] = self;
                [$(convert($item)),*]
            }
        }
    };
}

map_each!(2: first, second);
map_each!(3: first, second, third);
map_each!(4: first, second, third, fourth);
