// With grants and passes: what stands in for the pilots' groups in a symbol without PT-RS. In a lane that ends an
// eighth of the symbol, the sum of that eighth's fourth powers. Latency LATENCY. Model: fixed/blocks/fourth_power.py.
module pnt_fourth_power #(
  parameter int TO_ENDS = 6,
  parameter int LATENCY = 11
) (
  input  logic                                            clk_i,
  input  logic                                            valid_i,
  input  logic [                  pnt_pkg::BEAT_BITS-1:0] beat_i,
  input  logic [           pnt_pkg::PACKET_SIZE_BITS-1:0] size_index_i,
  input  logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] samples_i,
  // TO_ENDS behind the four above.
  input  logic [                      pnt_pkg::LANES-1:0] is_end_i,
  output wire  [pnt_pkg::LANES*2*pnt_pkg::GROUP_BITS-1:0] group_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int LEVELS = $clog2(LANES);
  localparam int BITS = pnt_pkg::INPUT_BITS;
  localparam int GROUP_BITS = pnt_pkg::GROUP_BITS;
  localparam int PART_BITS = pnt_pkg::FOURTH_PART_BITS;
  localparam int SUM_BITS = pnt_pkg::FOURTH_SUM_BITS;
  localparam int INDEX_BITS = pnt_pkg::PACKET_SIZE_BITS;
  localparam int TO_POWER = 4;
  // The sums take the last LEVELS + 1 cycles.
  localparam int TO_SCAN = LATENCY - LEVELS - 1;
  localparam logic [256*16-1:0] TABLE = (256 * 16)'(pnt_pkg::FOURTH_TABLE);
  localparam logic [(16<<INDEX_BITS)-1:0] WRAPS = pnt_pkg::SIZE_WRAPS;
  localparam logic [(2<<INDEX_BITS)-1:0] CLASSES = pnt_pkg::SIZE_CLASSES;
  genvar lane, part, level;

  logic [pnt_pkg::BEAT_BITS-1:0] beat_q;
  logic [15:0] wrap_q;
  always_ff @(posedge clk_i) {beat_q, wrap_q} <= {beat_i, WRAPS[16*size_index_i+:16]};

  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    for (part = 0; part < 2; part++) begin : g_part
      // Inverting the bits mirrors a cell: -1 becomes 0.
      wire [BITS-1:0] word = samples_i[(2*lane+part)*BITS+:BITS];
      wire [31:0] scaled = 32'(BITS'(word ^ {BITS{word[BITS-1]}})) >> pnt_pkg::FOURTH_CELL_SHIFT;
      logic [3:0] cell_q;
      logic negative_q;
      always_ff @(posedge clk_i) {negative_q, cell_q} <= {word[BITS-1], scaled > 15 ? 4'd15 : 4'(scaled)};
    end

    // A quarter turn keeps the fourth power, and swaps the rails. Samples from the wrap on came first in time.
    wire swap = g_part[0].negative_q ^ g_part[1].negative_q;
    logic [7:0] address_q;
    logic [2*PART_BITS-1:0] word_q, power_q, power;
    logic counts_q, counts_qq;
    always_ff @(posedge clk_i) begin
      address_q <= swap ? {g_part[1].cell_q, g_part[0].cell_q} : {g_part[0].cell_q, g_part[1].cell_q};
      counts_q  <= (16'(beat_q) << LEVELS | 16'(lane)) < wrap_q;
      word_q    <= TABLE[16*address_q+:2*PART_BITS];
      counts_qq <= counts_q;
      power_q   <= counts_qq ? word_q : '0;
    end
    pnt_delay #(.BITS(2 * PART_BITS), .CYCLES(TO_SCAN - TO_POWER)) u_power (
      .clk_i, .rst_i(1'b0), .data_i(power_q), .data_o(power)
    );
  end endgenerate

  // An eighth ends only ahead of a multiple of 4. The other lanes' sums are never stored.
  logic [LANES-1:0] is_end;
  logic first;
  pnt_delay #(.BITS(LANES), .CYCLES(TO_SCAN - TO_ENDS)) u_is_end (
    .clk_i, .rst_i(1'b0), .data_i(is_end_i), .data_o(is_end)
  );
  pnt_delay #(.CYCLES(TO_SCAN)) u_first (.clk_i, .rst_i(1'b0), .data_i(beat_i == '0), .data_o(first));

  // At level n, a lane has the sum of the last 2^n lanes up to it, or of fewer if its sum started among them.
  generate for (level = 0; level <= LEVELS; level++) begin : g_level
    for (lane = 0; lane < LANES; lane++) begin : g_scan
      logic signed [PART_BITS+level-1:0] re, im;
      logic started;
      if (level == 0) begin : g_own
        assign {im, re} = g_lane[lane].power;
        assign started  = lane == 0 ? first : lane % 4 == 0 && is_end[(lane+LANES-1)%LANES];
      end else begin : g_wider
        localparam int WIDTH = PART_BITS + level, BEFORE = lane < 1 << level - 1 ? lane : lane - (1 << level - 1);
        wire started_here = g_level[level-1].g_scan[lane].started, adds = BEFORE != lane && !started_here;
        wire signed [WIDTH-2:0] before_re = adds ? g_level[level-1].g_scan[BEFORE].re : '0;
        wire signed [WIDTH-2:0] before_im = adds ? g_level[level-1].g_scan[BEFORE].im : '0;
        always_ff @(posedge clk_i) begin
          re      <= WIDTH'(g_level[level-1].g_scan[lane].re) + WIDTH'(before_re);
          im      <= WIDTH'(g_level[level-1].g_scan[lane].im) + WIDTH'(before_im);
          started <= started_here || g_level[level-1].g_scan[BEFORE].started;
        end
      end
    end
  end endgenerate

  // What the earlier beats have left, unless the last one ended its eighth.
  logic valid, ends_beat;
  logic [1:0] size_class;
  logic [SUM_BITS-1:0] carried_re_q, carried_im_q;
  pnt_delay #(.CYCLES(LATENCY - 1)) u_valid (.clk_i, .rst_i(1'b0), .data_i(valid_i), .data_o(valid));
  pnt_delay #(.CYCLES(LEVELS)) u_ends_beat (.clk_i, .rst_i(1'b0), .data_i(is_end[LANES-1]), .data_o(ends_beat));
  pnt_delay #(.BITS(2), .CYCLES(LATENCY)) u_class (
    .clk_i, .rst_i(1'b0), .data_i(CLASSES[2*size_index_i+:2]), .data_o(size_class)
  );

  generate for (lane = 0; lane < LANES; lane++) begin : g_sum
    wire started = g_level[LEVELS].g_scan[lane].started;
    wire [SUM_BITS-1:0] own_re = SUM_BITS'(g_level[LEVELS].g_scan[lane].re);
    wire [SUM_BITS-1:0] own_im = SUM_BITS'(g_level[LEVELS].g_scan[lane].im);
    wire [SUM_BITS-1:0] total_re = own_re + (started ? '0 : carried_re_q);
    wire [SUM_BITS-1:0] total_im = own_im + (started ? '0 : carried_im_q);
    if (lane == LANES - 1) begin : g_carry
      always_ff @(posedge clk_i) if (valid) {carried_im_q, carried_re_q} <= ends_beat ? '0 : {total_im, total_re};
    end

    for (part = 0; part < 2; part++) begin : g_part
      logic [SUM_BITS-1:0] total_q;
      always_ff @(posedge clk_i) total_q <= part == 0 ? total_re : total_im;
      // Each class is about four times as large as the one before.
      wire [SUM_BITS-1:0] levelled = total_q << {~size_class, 1'b0};
      assign group_o[(2*lane+part)*GROUP_BITS+:GROUP_BITS] = GROUP_BITS'({levelled, {GROUP_BITS{1'b0}}} >> SUM_BITS);
    end
  end endgenerate
endmodule
