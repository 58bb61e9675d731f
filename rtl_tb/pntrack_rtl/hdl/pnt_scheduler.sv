// Starts a stored symbol once the output FIFO has room for all of it, and then requests one beat each cycle.
// So the datapath needs no clock enable.
module pnt_scheduler (
  input  logic                          clk_i,
  input  logic                          rst_i,
  input  logic                          stored_i,
  input  logic                          fifo_freed_i,
  output logic                          valid_o,
  output logic                          last_o,
  output logic [pnt_pkg::BEAT_BITS-1:0] beat_o,
  output logic [pnt_pkg::PAGE_BITS-1:0] page_o
);
  localparam int WAITING_BITS = $clog2(pnt_pkg::PAGES + 1);
  localparam int ROOM_BITS = $clog2(pnt_pkg::FIFO_DEPTH + 1);

  logic [WAITING_BITS-1:0] waiting_q;
  // Room is booked beat by beat as the requests go out, so the request of this cycle is still to be taken off.
  logic [ROOM_BITS-1:0] room_q;
  logic unused_last_page;

  wire has_room = valid_o ? room_q > ROOM_BITS'(pnt_pkg::BEATS) : room_q >= ROOM_BITS'(pnt_pkg::BEATS);
  wire running = valid_o && !last_o;
  wire start = !running && waiting_q != '0 && has_room;

  pnt_counter u_beat (.clk_i, .rst_i, .step_i(valid_o), .count_o(beat_o), .last_o);
  pnt_counter #(.COUNT(pnt_pkg::PAGES), .BITS(pnt_pkg::PAGE_BITS)) u_page (
    .clk_i, .rst_i, .step_i(last_o), .count_o(page_o), .last_o(unused_last_page)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      valid_o   <= 1'b0;
      waiting_q <= '0;
      room_q    <= ROOM_BITS'(pnt_pkg::FIFO_DEPTH);
    end else begin
      valid_o   <= running || start;
      waiting_q <= waiting_q + WAITING_BITS'(stored_i) - WAITING_BITS'(start);
      room_q    <= room_q + ROOM_BITS'(fifo_freed_i) - ROOM_BITS'(valid_o);
    end
  end
endmodule
