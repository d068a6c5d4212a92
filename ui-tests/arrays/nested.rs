prob_loop::prob_program! {
    struct Game;

    let grid = [[0; 3]; 3];
    grid[0][1] = 1;
    let x = grid[1][2];
}

fn main() {}
