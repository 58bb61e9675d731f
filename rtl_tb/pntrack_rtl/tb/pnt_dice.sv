// Junk and pauses for one peer. Xorshift, so that every simulator makes the same.
module pnt_dice #(
  parameter int SALT = 1
) ();
  logic [31:0] noise = 1;
  logic paused = 0;
  longint percent = 0, burst = 1, left = 0;

  task automatic seed(input longint value);
    noise = (2 * value[31:0] + 1) * (2 * SALT + 1) * 32'h9e3779b1;
  endtask

  task automatic draw;
    noise = noise ^ noise << 13;
    noise = noise ^ noise >> 17;
    noise = noise ^ noise << 5;
  endtask

  // Pause for this share of the time, in stretches of 1 to `longest` cycles.
  task automatic pace(input longint share, longest);
    percent = share;
    burst   = longest;
    left    = 0;
    paused  = 0;
  endtask

  // Once a cycle.
  task automatic step;
    if (left == 0) begin
      draw;
      paused = longint'(noise[31:16]) % 100 < percent;
      left   = 1 + longint'(noise[15:0]) % burst;
    end
    left--;
  endtask
endmodule
