// Starts a stored symbol once the output FIFO has room for all of it, and then requests one beat each cycle.
// So the datapath needs no clock enable.
//
// With grants it has room for the largest, and waits until the packet is due. It requests FILTER_ROWS rows of Z beside
// the packet's beats, and the next packet starts when both are done.
module pnt_scheduler (
  input  logic                          clk_i,
  input  logic                          rst_i,
  input  logic                          stored_i,
  input  logic                          fifo_freed_i,
  // Only with grants: of the oldest stored packet.
  input  logic                          due_i,
  input  logic [pnt_pkg::BEAT_BITS-1:0] last_beat_i,
  output logic                          start_o,
  output logic                          valid_o,
  output logic                          last_o,
  output logic [pnt_pkg::BEAT_BITS-1:0] beat_o,
  output logic                          row_valid_o,
  output logic                          row_last_o,
  output logic [pnt_pkg::BEAT_BITS-1:0] row_o,
  output logic [pnt_pkg::PAGE_BITS-1:0] page_o
);
  localparam int WAITING_BITS = $clog2(pnt_pkg::PAGES + 1);
  localparam int ROOM_BITS = $clog2(pnt_pkg::FIFO_DEPTH + 1);

  logic [WAITING_BITS-1:0] waiting_q;
  // Room is booked beat by beat as the requests go out, so the request of this cycle is still to be taken off.
  logic [ROOM_BITS-1:0] room_q;
  logic unused_last_page;

  logic has_room;
  wire running = valid_o && !last_o;
  wire rows_running = row_valid_o && !row_last_o;
  wire start = !running && !rows_running && waiting_q != '0 && has_room && due_i;
  wire done = (last_o || row_last_o) && !running && !rows_running;
  assign start_o = start;

  pnt_counter #(.COUNT(pnt_pkg::PAGES), .BITS(pnt_pkg::PAGE_BITS)) u_page (
    .clk_i, .rst_i, .step_i(done), .count_o(page_o), .last_o(unused_last_page)
  );

  generate if (pnt_pkg::GRANTS != 0) begin : g_any_size
    logic [pnt_pkg::BEAT_BITS-1:0] left_q;
    pnt_counter #(.COUNT(pnt_pkg::FILTER_ROWS)) u_row (
      .clk_i, .rst_i, .step_i(row_valid_o), .count_o(row_o), .last_o(row_last_o)
    );
    always_ff @(posedge clk_i) begin
      // A cycle old, so two requests may be still to be taken off.
      has_room    <= room_q >= ROOM_BITS'(pnt_pkg::BEATS + 2);
      row_valid_o <= !rst_i && (rows_running || start);
      beat_o      <= running ? beat_o + 1'b1 : '0;
      left_q      <= running ? left_q - 1'b1 : last_beat_i;
      last_o      <= !rst_i && (running ? 32'(left_q) == 1 : start && last_beat_i == '0);
    end
  end else begin : g_one_size
    wire unused_size = |last_beat_i;
    assign has_room = valid_o ? room_q > ROOM_BITS'(pnt_pkg::BEATS) : room_q >= ROOM_BITS'(pnt_pkg::BEATS);
    pnt_counter u_beat (.clk_i, .rst_i, .step_i(valid_o), .count_o(beat_o), .last_o);
    assign {row_valid_o, row_last_o, row_o} = {valid_o, last_o, beat_o};
  end endgenerate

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
